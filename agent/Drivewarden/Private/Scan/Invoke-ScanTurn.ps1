function Invoke-ScanTurn {
    <#
    .SYNOPSIS
    Scans the first volume that the server wants for some seconds, and returns whether it did. It never fails.
    .DESCRIPTION
    A finished scan waits in $Agent.Scanned for the next report. Its file stays until the server has acknowledged it.
    #>
    param([hashtable] $Agent, [double] $Seconds)

    $state = $Agent.State
    if (-not $state.scans -or $Agent.Scanned -or $Seconds -le 0) { return $false }
    $now = Get-UnixTime
    if ([Math]::Abs($now - [long] $state.scanFailedAt) -lt 6 * 3600) { return $false }
    try {
        $disks = @(Get-CimInstance -ClassName Win32_Volume)
        $wanted = @(foreach ($id in -split $state.scans) { $disks.Where({ $_.Capacity -and (Get-VolumeId $_.DeviceID) -eq $id }) })
        if ($wanted.Count -eq 0) { return $false }
        $disk = $wanted[0]
        $name = 'scan-' + ((Get-VolumeId $disk.DeviceID) -replace '[^\w-]')
        $scan = if ($Agent.Scanning.Name -eq $name) { $Agent.Scanning.Scan } else { Read-Scan "$name.txt" }
        $isStale = [Math]::Abs($now - $scan.StartedAt) -gt 7 * 86400 -or ($scan.FinishedAt -and $now - $scan.FinishedAt -gt 3600)
        if (-not $scan -or $isStale -or -not $scan.Root.EndsWith($disk.Name)) { $scan = New-Scan $disk.Name $now }
        $Agent.Scanning = @{ Name = $name; Scan = $scan }

        Step-Scan $scan $Seconds
        if ($scan.Pending.Count -eq 0 -and -not $scan.FinishedAt) { $scan.FinishedAt = Get-UnixTime }
        if ($scan.FinishedAt -or $now + $Seconds - [long] $Agent.ScanSavedAt -ge 30) {
            Save-Scan $scan "$name.txt"
            $Agent.ScanSavedAt = $now
        }
        if ($scan.FinishedAt) {
            $earlier = Select-EarlierScan $name $scan.FinishedAt
            $Agent.Scanned = @{ Name = $name; Result = New-ScanResult $scan $earlier.Scan $disk; Keep = $earlier.IsDayOld }
            $Agent.Scanning = $null
        }
        $true
    } catch {
        Write-AgentLog "The scan failed: $(Get-ErrorText $_)"
        $state.scanFailedAt = $now
        Save-State $Agent
        $false
    }
}
