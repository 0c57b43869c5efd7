@echo off
rem Cluster Scan's morning run, for Windows. It reads settings.txt, in its own folder.
rem To run a model in place of the algorithm, give the model's file: morning.bat my.model3
rem To have Windows run it at seven every morning, on battery too: morning.bat schedule
rem
rem Exit status: 0 quiet, 10 a new signal, 20 no new signal but a group went unchecked, 1 failed.

setlocal
rem So that accents in settings.txt are read as UTF-8.
chcp 65001 > nul
cd /d "%~dp0" || exit /b 1
set "RUN=%~1"
if not defined RUN set "RUN=clusterscan:surveillance"
if /i "%RUN%"=="schedule" goto schedule

set "STATUS=1"
set "VERDICT=FAILED: there is no settings.txt."
if not exist settings.txt goto finish

if defined QGIS_PROCESS goto found
for /d %%F in ("%SystemDrive%\OSGeo4W*" "%ProgramFiles%\QGIS*") do call :look_in "%%~F"
set "VERDICT=FAILED: qgis_process was not found. Set QGIS_PROCESS to its path."
if not defined QGIS_PROCESS goto finish

:found
set "SETTINGS="
for /f "usebackq eol=# delims=" %%L in ("settings.txt") do call :add "%%L"

set "VERDICT=FAILED: this is no all-clear. The cause is in morning.log."
type nul > last.json || goto finish
rem QGIS's program is a batch file too, and would never return here without "call".
call "%QGIS_PROCESS%" --json run "%RUN%" -- %SETTINGS% > last.json 2>> morning.log
if errorlevel 1 goto finish
call :result N_NEW
call :result N_UNCHECKED
if not defined N_NEW goto finish
if not defined N_UNCHECKED goto finish

set "STATUS=10"
set "VERDICT=NEW: new signals: %N_NEW%. Groups not checked: %N_UNCHECKED%. Read the report."
if not "%N_NEW%"=="0" goto finish
set "STATUS=20"
set "VERDICT=UNCHECKED: this is no all-clear. Groups not checked: %N_UNCHECKED%. Read the report."
if not "%N_UNCHECKED%"=="0" goto finish
set "STATUS=0"
set "VERDICT=QUIET: no new signal."

:finish
>> morning.log echo %DATE% %TIME% %VERDICT%
if not "%STATUS%"=="0" echo Cluster Scan: %VERDICT%
exit /b %STATUS%

:look_in
for %%P in (qgis_process-qgis.bat qgis_process-qgis-ltr.bat) do if exist "%~1\bin\%%P" set "QGIS_PROCESS=%~1\bin\%%P"
exit /b

:add
set SETTINGS=%SETTINGS% %1
exit /b

rem A model puts the name of its step before each result's, so the number may come second or third.
:result
set "%1="
for /f "tokens=2,3 delims=:, " %%A in ('findstr /r "%1.:.[0-9]" last.json') do (
    if "%%B"=="" (set "%1=%%A") else set "%1=%%B"
)
exit /b

:schedule
set "SCRIPT=%~f0"
powershell -NoProfile -Command "Register-ScheduledTask -Force -TaskName 'Cluster Scan' -Action (New-ScheduledTaskAction -Execute ([char]34 + $env:SCRIPT + [char]34)) -Trigger (New-ScheduledTaskTrigger -Daily -At 7am) -Settings (New-ScheduledTaskSettingsSet -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries -StartWhenAvailable)"
exit /b %ERRORLEVEL%
