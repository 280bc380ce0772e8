<#
.SYNOPSIS
Counts the people who signed in during the last 30 days, and fails at three or more. It names nobody.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
# Two are usually the owner and someone from IT.
$sharedFrom = 3
$days = 30

# Winlogon records each sign-in to a desktop. Unlike the Security log, it needs no audit policy and is rarely flooded.
$since = (Get-Date).AddDays(-$days)
$signIns = try { Get-WinEvent -FilterHashtable @{ LogName = 'System'; ProviderName = 'Microsoft-Windows-Winlogon'; Id = 7001; StartTime = $since } }
catch { if ($_.FullyQualifiedErrorId -notlike 'NoMatchingEventsFound*') { throw } }

# These SIDs are those of local, domain and Entra accounts, and not of Windows' own.
$people = @{}
foreach ($signIn in $signIns) {
    $sid = "$($signIn.Properties[1].Value)"
    if ($sid -match '^S-1-(5-21|12-1)-') { $people[$sid] = $true }
}

$count = if ($people.Count -eq 1) { '1 person' } else { "$($people.Count) people" }
$hasWrapped = (Get-WinEvent -ListLog System).OldestRecordNumber -gt 1 -and (Get-WinEvent -LogName System -Oldest -MaxEvents 1).TimeCreated -gt $since
if ($hasWrapped) { "At least $count signed in during the last $days days. The System log does not reach back that far." }
else { "$count signed in during the last $days days." }

if ($people.Count -ge $sharedFrom) { exit 1 }
if ($hasWrapped) { exit 2 }
exit 0
