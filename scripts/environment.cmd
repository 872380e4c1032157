@echo off
rem Called by run.cmd and test.cmd: sets `python` to a command that starts Python 3.11 or later.
rem An ARM build will not do, since several packages have no wheel for it.
set "python="
for %%p in ("python" "py -3" "py -3.13" "py -3.12" "py -3.11") do call :try %%p
if defined python exit /b 0
echo Cavitas needs the 64-bit x86 build of Python 3.11 or later: https://www.python.org/downloads/ 1>&2
exit /b 2

:try
if defined python exit /b 0
%~1 -c "import sys; sys.exit(sys.hexversion < 0x30B0000 or 'AMD64' not in sys.version)" >nul 2>nul
if %errorlevel% equ 0 set "python=%~1"
exit /b 0
