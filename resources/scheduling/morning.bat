@echo off
rem Cluster Scan's morning run, for Windows. It reads settings.txt, in its own folder.
rem If bulletin.txt is there too, it then makes the day's page with those settings.
rem To have Windows run it at seven every morning, on battery too: morning.bat schedule
rem
rem Exit status: 0 quiet, 10 a signal is new or has grown, 20 none is but a group went unchecked, 1 failed.

setlocal
rem So that accents in settings.txt are read as UTF-8.
chcp 65001 > nul
cd /d "%~dp0"
if not exist "%~nx0" exit /b 1
if /i "%~1"=="schedule" goto schedule

set "STATUS=1"
set "VERDICT=FAILED: there is no settings.txt."
if not exist settings.txt goto finish

if defined QGIS_PROCESS goto found
for /d %%F in ("%SystemDrive%\OSGeo4W*" "%ProgramFiles%\QGIS*") do call :look_in "%%~F"
set "VERDICT=FAILED: qgis_process was not found. Set QGIS_PROCESS to its path."
if not defined QGIS_PROCESS goto finish

:found
set "VERDICT=FAILED: this is no all-clear. The cause is in morning.log."
rem Yesterday's numbers must never pass for today's.
if exist last.json del last.json
if exist last.json goto finish
call :run clusterscan:surveillance settings.txt last.json
if not "%ERRORLEVEL%"=="0" goto finish
call :result N_NEW
call :result N_GROWN
call :result N_UNCHECKED
if not defined N_NEW goto finish
if not defined N_GROWN goto finish
if not defined N_UNCHECKED goto finish

rem The page is a run of its own, so that its failure cannot hide a signal.
set "PAGE="
if not exist bulletin.txt goto judge
call :run clusterscan:bulletin bulletin.txt nul
if not "%ERRORLEVEL%"=="0" set "PAGE= The bulletin was not made: see morning.log."

:judge
set "STATUS=10"
set "VERDICT=NEW: new signals: %N_NEW%. Groups not checked: %N_UNCHECKED%. Read the report.%PAGE%"
if not "%N_NEW%"=="0" goto finish
set "VERDICT=GROWN: signals that have grown: %N_GROWN%. Groups not checked: %N_UNCHECKED%. Read the report.%PAGE%"
if not "%N_GROWN%"=="0" goto finish
set "STATUS=20"
set "VERDICT=UNCHECKED: this is no all-clear. Groups not checked: %N_UNCHECKED%. Read the report.%PAGE%"
if not "%N_UNCHECKED%"=="0" goto finish
set "STATUS=1"
set "VERDICT=FAILED: there is no new signal.%PAGE%"
if defined PAGE goto finish
set "STATUS=0"
set "VERDICT=QUIET: no new signal."

:finish
>> morning.log echo %DATE% %TIME% %VERDICT%
if not "%STATUS%"=="0" echo Cluster Scan: %VERDICT%
exit /b %STATUS%

:look_in
for %%P in (qgis_process-qgis.bat qgis_process-qgis-ltr.bat) do if exist "%~1\bin\%%P" set "QGIS_PROCESS=%~1\bin\%%P"
exit /b

rem Takes an algorithm, the file of its settings, and the file for its answer.
:run
set "SETTINGS="
rem Only lines with an equals sign, since an editor may have put a mark before the first comment.
for /f "usebackq eol=# tokens=1* delims==" %%A in ("%2") do if not "%%B"=="" call :add "%%A=%%B"
rem QGIS's program is a batch file too, and would never return here without "call".
call "%QGIS_PROCESS%" --json run %1 -- %SETTINGS% > %3 2>> morning.log
exit /b %ERRORLEVEL%

:add
set SETTINGS=%SETTINGS% %1
exit /b

:result
set "%1="
for /f "usebackq tokens=1,2 delims=:, " %%A in ("last.json") do if "%%~A"=="%1" set "%1=%%B"
exit /b

:schedule
set "SCRIPT=%~f0"
powershell -NoProfile -Command "Register-ScheduledTask -Force -TaskName 'Cluster Scan' -Action (New-ScheduledTaskAction -Execute ([char]34 + $env:SCRIPT + [char]34)) -Trigger (New-ScheduledTaskTrigger -Daily -At 7am) -Settings (New-ScheduledTaskSettingsSet -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries -StartWhenAvailable)"
exit /b %ERRORLEVEL%
