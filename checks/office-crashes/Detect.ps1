<#
.SYNOPSIS
Fails where an Office program crashed three times or more in the same module in the last 14 days.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
$repeats = 3
$days = 14
$programs = 'winword.exe', 'excel.exe', 'powerpnt.exe', 'outlook.exe', 'onenote.exe', 'msaccess.exe', 'mspub.exe', 'visio.exe', 'winproj.exe'

$since = (Get-Date).AddDays(-$days)
$crashes = try { Get-WinEvent -FilterHashtable @{ LogName = 'Application'; ProviderName = 'Application Error'; Id = 1000; StartTime = $since } }
catch { if ($_.FullyQualifiedErrorId -notlike 'NoMatchingEventsFound*') { throw } }

# An event's message is translated, but its fields are the same in every language.
$counts = @{}
foreach ($crash in $crashes) {
    $program = "$($crash.Properties[0].Value)".ToLowerInvariant()
    $module = "$($crash.Properties[3].Value)".ToLowerInvariant()
    if ($program -in $programs) { $counts["$program in $module"] += 1 }
}

$repeated = @($counts.GetEnumerator() | Where-Object { $_.Value -ge $repeats } | Sort-Object -Property Value, Name -Descending |
        ForEach-Object { "$($_.Name) ($($_.Value))" })
if ($repeated.Count -gt 6) { $repeated = $repeated[0..5] + "and $($repeated.Count - 6) more" }
if ($repeated) {
    "Crashes in the last $days days: $($repeated -join ', ')."
    exit 1
}

if ((Get-WinEvent -ListLog Application).OldestRecordNumber -gt 1 -and (Get-WinEvent -LogName Application -Oldest -MaxEvents 1).TimeCreated -gt $since) {
    "The Application log shows no repeated crash, but it holds less than $days days. Raise its size."
    exit 2
}
"No Office program crashed repeatedly in the last $days days."
exit 0
