function Get-VolumeFact {
    <#
    .SYNOPSIS
    Every volume that either Win32_Volume or BitLocker knows, so that keys are escrowed even if the former fails.
    #>
    param([object[]] $Disks, [object[]] $Encryptable, [scriptblock] $NeedsPassword, [Collections.ArrayList] $Problems)

    $uses = Get-VolumeUse $Disks $Problems
    $driveTypes = 'Unknown', 'Invalid Root Path', 'Removable', 'Fixed', 'Remote', 'CD-ROM', 'RAM Disk'
    $volumes = [ordered] @{}
    foreach ($disk in $Disks) {
        $volume = @{ id = Get-VolumeId $disk.DeviceID; mountPoint = $disk.DriveLetter; label = $disk.Label }
        # Without a letter, the name is the folder that the volume is mounted in, if any.
        if (-not $disk.DriveLetter -and $disk.Name -ne $disk.DeviceID) { $volume.mountPoint = $disk.Name }
        $volume.driveType = $driveTypes[[int] $disk.DriveType]
        $volume.size = $disk.Capacity
        $volume.free = $disk.FreeSpace
        $use = $uses[$disk.DeviceID]
        if ($use.purpose) { $volume.purpose = $use.purpose }
        if ($use.thin) { $volume.thin = $true }
        $volumes[$volume.id] = $volume
    }

    foreach ($instance in $Encryptable) {
        $id = Get-VolumeId $instance.DeviceID
        if (-not $volumes.Contains($id)) { $volumes[$id] = @{ id = $id; mountPoint = $instance.DriveLetter } }
        $volume = $volumes[$id]
        if ($instance.VolumeType -eq 2) { $volume.driveType = 'Removable' }
        elseif (-not $volume.driveType) { $volume.driveType = 'Fixed' }
        $volume.bitLocker = Get-BitLockerState $instance $Problems
        if ($volume.bitLocker.locked) { continue }
        foreach ($protector in $volume.bitLocker.protectors) {
            if ($protector.type -ne 'RecoveryPassword') { continue }
            if (-not (& $NeedsPassword (Format-KeyId $protector.id))) { continue }
            Read-Part "password $($protector.id)" $Problems {
                $arguments = @{ VolumeKeyProtectorID = $protector.id }
                $answer = Invoke-VolumeMethod $instance 'GetKeyProtectorNumericalPassword' $arguments
                if (-not $answer.NumericalPassword) { throw 'Windows gave an empty password.' }
                $protector.recoveryPassword = $answer.NumericalPassword
            }
        }
    }
    # A report has room for 128, and a host with more must not lose its encrypted ones.
    # The disk of a self-test that is running meanwhile is left out, so that its keys never reach the vault.
    $all = @(@($volumes.Values).Where({ $_.purpose -ne 'scratch' }))
    @(@($all.Where({ $_.bitLocker })) + @($all.Where({ -not $_.bitLocker }))) | Select-Object -First 128
}
