function Get-Smb1State {
    <#
    .SYNOPSIS
    Tells whether SMB1 is installed, who used it in 30 days (Uses), and why there may be more use than that (Doubts).
    #>
    $now = Get-Date
    $since = $now.AddDays(-30)
    $noteKey = 'HKLM:\SOFTWARE\Drivewarden\Checks\smb1'

    $readEvents = {
        param([hashtable] $Filter, [switch] $Oldest, [int] $Limit = 5000)
        try { Get-WinEvent -FilterHashtable $Filter -MaxEvents $Limit -Oldest:$Oldest }
        catch { if ($_.FullyQualifiedErrorId -notlike 'NoMatchingEventsFound*') { throw } }
    }

    # Adds the other computer of each event to the uses. Its name is the event's last field, in every language.
    $readLog = {
        param([string] $LogName, [int] $Id, [string] $Direction)
        foreach ($use in & $readEvents @{ LogName = $LogName; Id = $Id; StartTime = $since }) {
            $state.Uses["$Direction $($use.Properties[-1].Value)"] += 1
        }
        $log = Get-WinEvent -ListLog $LogName
        $oldest = & $readEvents @{ LogName = $LogName } -Oldest -Limit 1
        $clearings = & $readEvents @{ LogName = 'System'; ProviderName = 'Microsoft-Windows-Eventlog'; Id = 104; StartTime = $since }
        if (-not $log.IsEnabled -or $log.IsLogFull) { throw "$LogName is not recording" }
        if ($clearings.Properties.Value -contains $LogName) { $state.Doubts += "$LogName was cleared" }
        elseif ($log.OldestRecordNumber -gt 1 -and $oldest.TimeCreated -gt $since) { $state.Doubts += "$LogName has wrapped" }
    }

    # Windows does not record when auditing was turned on, so the check keeps a note of how long it has seen it on.
    # A break of more than a week starts the count again, because a device that is switched off sees no use either.
    $countAuditedDays = {
        param([bool] $IsOn)
        if (-not (Test-Path -LiteralPath $noteKey)) { $null = New-Item -Path $noteKey -Force }
        $note = Get-ItemProperty -LiteralPath $noteKey
        $today = [int] [Math]::Floor(($now.ToUniversalTime() - [datetime] '1970-01-01').TotalDays)
        $first = if ($note.FirstDay -and ($today - $note.LastDay) -in 0..7) { $note.FirstDay } else { $today + 1 }
        if (-not $IsOn) { $first = 0 }
        $null = New-ItemProperty -LiteralPath $noteKey -Name FirstDay -PropertyType DWord -Value $first -Force
        $null = New-ItemProperty -LiteralPath $noteKey -Name LastDay -PropertyType DWord -Value $today -Force
        if ($IsOn) { [Math]::Max(0, $today - $first) } else { 0 }
    }

    $ProgressPreference = 'SilentlyContinue'
    $features = @{}
    foreach ($feature in Get-WindowsOptionalFeature -Online) { $features[$feature.FeatureName] = "$($feature.State)" }
    $state = @{
        Installed = $features['SMB1Protocol'] -match '^(Enable|Partially)'
        Leaving = $features['SMB1Protocol'] -eq 'DisablePending'
        ServerAuditOff = $false
        IsBlind = $false
        Uses = @{}
        Doubts = @()
    }
    if (-not $state.Installed) { return $state }

    try {
        # Before Windows 10 1709, server and client are one feature, and the client logs nothing.
        if ($features['SMB1Protocol-Server'] -notlike 'Disabled*') {
            $state.ServerAuditOff = -not (Get-SmbServerConfiguration).AuditSmb1Access
            & $readLog 'Microsoft-Windows-SMBServer/Audit' 3000 'from'
            # A connection is logged only when it opens, which may be months ago.
            foreach ($session in Get-SmbSession) {
                if ($session.Dialect -notmatch '^[23]') { $state.Uses["from $($session.ClientComputerName)"] += 1 }
            }
        }
        if (-not $features['SMB1Protocol-Client']) { $state.Doubts += 'this Windows does not log outgoing use' }
        elseif ($features['SMB1Protocol-Client'] -notlike 'Disabled*') {
            # Which of the two logs gets the event depends on the version of Windows.
            & $readLog 'Microsoft-Windows-SmbClient/Audit' 32002 'to'
            & $readLog 'Microsoft-Windows-SmbClient/Security' 32002 'to'
            foreach ($connection in Get-SmbConnection) {
                if ($connection.Dialect -notmatch '^[23]') { $state.Uses["to $($connection.ServerName)"] += 1 }
            }
        }
    } catch {
        $state.IsBlind = $true
        $state.Doubts += "the use could not be read ($_)" -replace '\s+', ' '
    }

    $days = & $countAuditedDays (-not $state.ServerAuditOff -and -not $state.IsBlind)
    if ($state.ServerAuditOff) { $state.Doubts += 'auditing is off' }
    elseif ($days -lt 30) { $state.Doubts += "auditing has been seen on for $days of 30 days" }
    $state
}
