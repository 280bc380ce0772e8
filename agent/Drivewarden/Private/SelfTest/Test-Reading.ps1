function Test-Reading {
    <#
    .SYNOPSIS
    Runs every read that a report can need, checks the result, and returns the facts about the device.
    #>
    param([Collections.ArrayList] $Rows)

    $read = @{}
    $made = Invoke-Check $Rows 'Make a report' {
        $read.Report = New-Report @{} { $true }
        $device = $read.Report.device
        "$($device.manufacturer) $($device.model), Windows $($device.os.edition) $($device.os.build)"
    }
    if (-not $made) { return }
    $report = $read.Report
    foreach ($problem in $report.device.unreadable) { Write-Check $Rows 'FAIL' "Read $($problem.part)" $problem.message }
    if (-not $report.device.unreadable) { Write-Check $Rows 'PASS' 'Read every part' "$($report.volumes.Count) volume(s)" }

    $null = Invoke-Check $Rows 'Check the system drive' {
        if ($report.device.bitLockerFeature -eq $false) { throw (New-Failure 'BitLocker is not installed.' @{ skip = $true }) }
        $system = @($report.volumes.Where({ $_.bitLocker.volumeType -eq 'OperatingSystem' }))[0].bitLocker
        if (-not $system.status) { throw 'Windows did not give its BitLocker state.' }
        foreach ($protector in $report.volumes.bitLocker.protectors) {
            if ($protector.recoveryPassword -and $protector.recoveryPassword -notmatch '^[0-9]{6}(-[0-9]{6}){7}$') {
                throw 'A recovery password does not have eight groups of six digits.'
            }
        }
        if (-not $system.protectors) { return "$($system.status), without protectors" }
        "$($system.status), $($system.method), protectors: $($system.protectors.type -join ' ')"
    }
    $null = Invoke-Check $Rows 'Write and read the report as JSON' {
        $json = ConvertTo-Json -InputObject $report -Depth 10 -Compress
        $copy = Read-Json ([IO.MemoryStream]::new([Text.Encoding]::UTF8.GetBytes($json)))
        if ($copy.volumes -isnot [array] -or $json -match '"Count":|\\/Date\(') { throw 'A list or a date is malformed.' }
        foreach ($name in $copy.device.Keys) {
            $isObject = $copy.device[$name] -is [hashtable]
            if ($isObject -and $report.device[$name] -isnot [hashtable]) { throw "$name became an object." }
        }
    }
    $null = Invoke-Check $Rows 'Measure folders' {
        $scan = New-Scan $env:SystemRoot (Get-UnixTime)
        Step-Scan $scan 3
        if ($scan.Unreadable -gt 0 -and $scan.Bytes -eq 0) { throw 'No file of Windows could be listed.' }
    }
    $null = Invoke-Check $Rows 'Read the Autopilot hash' {
        try { $null = Get-HardwareHash } catch {
            throw (New-Failure "Only Autopilot needs it, and it may need SYSTEM: $(Get-ErrorText $_)" @{ skip = $true })
        }
    }
    $report.device
}
