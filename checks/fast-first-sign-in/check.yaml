title: Fast first sign-in is off on a shared device
severity: advice
intervalHours: 24
timeLimitSeconds: 60
fixTimeLimitSeconds: 600
advice: >-
  New users wait while Windows sets up their profile. Build a provisioning package that enables EnableFastFirstSignIn, and
  ship it with this check. The fix then installs it.
