title: Edge is older than its registration
severity: warning
intervalHours: 24
timeLimitSeconds: 60
fixTimeLimitSeconds: 1800
advice: >-
  A Windows upgrade can put an older Edge back, while Windows Installer still lists the newer one and so refuses to install
  it again. The fix waits for other installations to end, and then repairs Edge.
