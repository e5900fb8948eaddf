; The Windows installer. installer.py gives VERSION, BUNDLE and OUT.
; It installs for one user, who needs no administrator, and whose log-on starts the recorder.

Unicode true
Name "Fadewatch ${VERSION}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Fadewatch"
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include LogicLib.nsh
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Fadewatch"
!define LOG_ON "Software\Microsoft\Windows\CurrentVersion\Run"

Page components
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Var WasRecording

!macro ResumeRecording
  ${If} $WasRecording == yes
    Exec '"$INSTDIR\fadewatchw.exe" record'
  ${EndIf}
!macroend

!macro TryToWrite PROGRAM
  ${If} ${FileExists} "${PROGRAM}"
    FileOpen $0 "${PROGRAM}" a
    FileClose $0
  ${EndIf}
!macroend

; Windows will not delete a program that is running. Logs and settings are elsewhere, and stay.
!macro RemoveProgram
  ${If} ${FileExists} "$INSTDIR\fadewatch.exe"
    nsExec::ExecToLog '"$INSTDIR\fadewatch.exe" status'
    Pop $0
    ${If} $0 == 0
    ${OrIf} $0 == 3
      StrCpy $WasRecording yes
    ${EndIf}
    nsExec::ExecToLog '"$INSTDIR\fadewatch.exe" stop'
    Pop $0
    Sleep 2000
  ${EndIf}
  ${Do}
    ClearErrors
    !insertmacro TryToWrite "$INSTDIR\fadewatchw.exe"
    !insertmacro TryToWrite "$INSTDIR\fadewatch.exe"
    ${IfNot} ${Errors}
      ${Break}
    ${EndIf}
    ${If} ${Cmd} 'MessageBox MB_RETRYCANCEL "Close Fadewatch, then retry." /SD IDCANCEL IDCANCEL'
      !insertmacro ResumeRecording
      Abort
    ${EndIf}
  ${Loop}
  Delete "$INSTDIR\fadewatch*.exe"
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\docs"
  DeleteRegValue HKCU "${LOG_ON}" "Fadewatch"
!macroend

Section "Fadewatch"
  SectionIn RO
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Fadewatch.lnk" "$INSTDIR\fadewatchw.exe"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Fadewatch"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\fadewatchw.exe"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  !insertmacro ResumeRecording
SectionEnd

Section "Start the recorder at log-on"
  WriteRegStr HKCU "${LOG_ON}" "Fadewatch" '"$INSTDIR\fadewatchw.exe" record'
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\NOTICES.txt"
  Delete "$INSTDIR\README.md"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Fadewatch.lnk"
  DeleteRegKey HKCU "${UNINSTALL}"
SectionEnd
