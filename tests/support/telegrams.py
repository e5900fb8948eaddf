"""What disdrometers send."""


def thies(minute, rate="001.500", laser_off=0):
    """Telegram 4, with the checksum by the maker's rule."""
    head = f"00;1025;2.52;01.01.07;00:{minute:02}:00;61;61;-RA  ;001.000;61;61;-RA  "
    body = f"\x02{head};{rate};{rate};000.000;0140.83;09999;20.1;100;0.0;{laser_off};" + "000;" * 40
    check = -sum(f"{body};\r\n\x03".encode()) & 0xFF
    return f"{body}{check:02X};\r\n\x03"
