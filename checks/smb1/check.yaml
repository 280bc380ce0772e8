title: SMB1 is installed
severity: warning
intervalHours: 24
timeLimitSeconds: 300
fixTimeLimitSeconds: 1200
advice: >-
  Update or replace whatever still uses SMB1, which is often a scanner or an old NAS. The fix removes SMB1 only after 30
  days of auditing show no use, and turns auditing on where it is off. The removal ends at the next restart.
