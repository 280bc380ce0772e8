function New-Report {
    <#
    .SYNOPSIS
    Reads the whole device. A part that cannot be read is named in `unreadable` and costs only itself.
    .PARAMETER NeedsPassword
    Says for a key ID whether its recovery password goes into the report.
    #>
    param([hashtable] $Wants, [scriptblock] $NeedsPassword)

    $problems = [Collections.ArrayList]::new()
    $report = @{ schemaVersion = 1; reportId = [guid]::NewGuid().ToString() }
    # The slow part comes first, so that the state on which the server decides is fresh.
    if ($Wants.measurements) {
        $report.measurements = @(Read-Part 'measurements' $problems { Measure-Volume $Wants.measurements $problems })
    }
    if ($Wants.hardwareHash) { $report.hardwareHash = Read-Part 'hardwareHash' $problems { Get-HardwareHash } }

    $device = Get-DeviceFact $problems
    $encryptable = Read-Part 'bitLocker' $problems { Get-EncryptableVolume }
    $disks = @(Read-Part 'volumes' $problems { Get-CimInstance -ClassName Win32_Volume })
    $device.bitLockerFeature = $encryptable.Exists
    $device.bootableMedia = Read-Part 'bootableMedia' $problems { Test-BootableMedia $disks }
    $report.volumes = @(Get-VolumeFact $disks $encryptable.Instances $NeedsPassword $problems)
    # Older versions of Windows lack the method, and it fails where there is no TPM.
    Read-Part 'secureBootBinding' ([Collections.ArrayList]::new()) {
        $system = @($encryptable.Instances.Where({ $_.VolumeType -eq 0 }))[0]
        if (-not $system) { return }
        $state = (Invoke-VolumeMethod $system 'GetSecureBootBindingState').BindingState
        $device.secureBootBinding = ('NotPossible', 'DisabledByPolicy', 'Possible', 'Bound')[[int] $state]
    }
    $device.unreadable = @($problems | Select-Object -First 64)
    $report.device = $device
    $report.collectedAt = Format-Time (Get-Date)
    $report
}
