title: WSUS deletes updates slowly
severity: advice
intervalHours: 24
timeLimitSeconds: 120
fixTimeLimitSeconds: 300
advice: >-
  The procedure spDeleteUpdate lacks a primary key, so a WSUS clean-up can take days instead of minutes. Back up the WSUS
  database, and run the fix while no clean-up is under way. It changes one declaration.
