; The Windows installer. installer.py gives VERSION, BUNDLE and OUT.
; It installs for one user, who needs no administrator, and whose log-on starts the recorder.
; /S installs with no questions, and /BOOT also chooses to start the recorder at boot.

Unicode true
Name "Fadewatch ${VERSION}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Fadewatch"
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include FileFunc.nsh
!include LogicLib.nsh
!include Sections.nsh
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Fadewatch"
!define LOG_ON "Software\Microsoft\Windows\CurrentVersion\Run"
!define TASK "Fadewatch recorder"

Page components
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Var WasRecording
Var HadTask

!macro ResumeRecording
  ${If} $WasRecording == yes
    ReadRegStr $0 HKCU "${UNINSTALL}" "StartsAtBoot"
    ${If} $0 == yes ; the task's recorder outlives a log-off, so it goes first
      nsExec::ExecToLog '"$SYSDIR\schtasks.exe" /Run /TN "${TASK}"'
      Pop $0
      Sleep 10000
    ${EndIf}
    Exec '"$INSTDIR\fadewatchw.exe" record --restart'
  ${EndIf}
!macroend

; Only an administrator may change a task that starts at boot, so Windows asks for one.
!macro ChangeTask ARGUMENTS
  ClearErrors
  ExecShellWait runas "$SYSDIR\schtasks.exe" '${ARGUMENTS} /TN "${TASK}" /F' SW_HIDE
!macroend

!macro RemoveTask
  ReadRegStr $0 HKCU "${UNINSTALL}" "StartsAtBoot"
  ${If} $0 == yes
    !insertmacro ChangeTask /Delete
    ${IfNot} ${Errors}
      DeleteRegValue HKCU "${UNINSTALL}" "StartsAtBoot"
    ${EndIf}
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
  Delete "$INSTDIR\ucrtbase.dll"
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\docs"
  DeleteRegValue HKCU "${LOG_ON}" "Fadewatch"
!macroend

Section "Fadewatch"
  SectionIn RO
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  SetOutPath "$PROFILE" ; where programs start; Windows will not remove a folder that one is in
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Fadewatch.lnk" "$INSTDIR\fadewatchw.exe"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Fadewatch"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\fadewatchw.exe"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
SectionEnd

Section "Start the recorder at log-on" LogOn
  WriteRegStr HKCU "${LOG_ON}" "Fadewatch" '"$INSTDIR\fadewatchw.exe" record --restart'
SectionEnd

; It runs as this user with no stored password (S4U). A task's defaults would end it after three
; days or on battery, and would give it a low priority.
Section /o "Also at boot (asks for an administrator)" Boot
  ${If} $HadTask == yes
    Return
  ${EndIf}
  ExpandEnvStrings $1 "%USERDOMAIN%\%USERNAME%"
  FileOpen $0 "$INSTDIR\boot-task.xml" w
  FileWriteUTF16LE /BOM $0 '<?xml version="1.0" encoding="UTF-16"?>$\r$\n\
    <Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">\
    <Triggers><BootTrigger><Enabled>true</Enabled></BootTrigger></Triggers>\
    <Principals><Principal id="Author"><UserId><![CDATA[$1]]></UserId>\
    <LogonType>S4U</LogonType><RunLevel>LeastPrivilege</RunLevel></Principal></Principals>'
  FileWriteUTF16LE $0 '<Settings><DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>\
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>\
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit><Priority>4</Priority></Settings>\
    <Actions Context="Author"><Exec><Command><![CDATA[$INSTDIR\fadewatch.exe]]></Command>\
    <Arguments>record --restart always</Arguments></Exec></Actions></Task>'
  FileClose $0
  !insertmacro ChangeTask '/Create /XML "$INSTDIR\boot-task.xml"'
  StrCpy $0 refused
  ${IfNot} ${Errors} ; which tells only whether an administrator agreed
    nsExec::Exec '"$SYSDIR\schtasks.exe" /Query /TN "${TASK}"'
    Pop $0
  ${EndIf}
  ${If} $0 != 0
    MessageBox MB_ICONEXCLAMATION "The recorder will not start at boot. An administrator can \
      import $INSTDIR\boot-task.xml into the Task Scheduler." /SD IDOK
  ${Else}
    WriteRegStr HKCU "${UNINSTALL}" "StartsAtBoot" yes
  ${EndIf}
SectionEnd

Section -Finish
  ${IfNot} ${SectionIsSelected} ${Boot}
    !insertmacro RemoveTask
  ${EndIf}
  !insertmacro ResumeRecording
SectionEnd

; An upgrade starts from the choices that were made before.
Function .onInit
  ReadRegStr $0 HKCU "${UNINSTALL}" "DisplayVersion"
  ReadRegStr $1 HKCU "${LOG_ON}" "Fadewatch"
  ${If} $0 != ""
  ${AndIf} $1 == ""
    !insertmacro UnselectSection ${LogOn}
  ${EndIf}
  ReadRegStr $HadTask HKCU "${UNINSTALL}" "StartsAtBoot"
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 /BOOT $1
  ${IfNot} ${Errors}
  ${OrIf} $HadTask == yes
    !insertmacro SelectSection ${Boot}
  ${EndIf}
FunctionEnd

Section "Uninstall"
  SetOutPath "$PROFILE" ; or schtasks would start in the program's folder, and hold it
  !insertmacro RemoveProgram
  !insertmacro RemoveTask
  Delete "$INSTDIR\boot-task.xml"
  Delete "$INSTDIR\NOTICES.txt"
  Delete "$INSTDIR\README.md"
  Delete "$INSTDIR\CHANGELOG.md"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Fadewatch.lnk"
  DeleteRegKey HKCU "${UNINSTALL}"
SectionEnd
