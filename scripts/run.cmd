@echo off
rem Install whatever is missing, then open the demo. Arguments go to cavitas instead.
setlocal
call "%~dp0environment.cmd"
if errorlevel 1 exit /b 2
%python% "%~dp0windows.py" run %*
exit /b %errorlevel%
