title: Office keeps crashing
severity: advice
intervalHours: 24
timeLimitSeconds: 120
advice: |-
  Try these in order, as the user, and undo each one that does not help.
  1. Make a PDF printer the default.
  2. Start without add-ins (winword /a, excel /s, outlook /safe). If that helps, turn them off one by one.
  3. Close Office. Rename the program's key in HKCU\Software\Microsoft\Office, then the version's key, such as 16.0.
  4. Rename the program's folder and Templates in %APPDATA%\Microsoft.
