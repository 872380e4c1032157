@echo off
rem Install whatever is missing, then run every check. Arguments go to pytest, which then runs alone.
setlocal
call "%~dp0environment.cmd"
if errorlevel 1 exit /b 2
%python% "%~dp0windows.py" test %*
exit /b %errorlevel%
