function Get-VolumeUse {
    <#
    .SYNOPSIS
    By device path: a volume's `purpose`, unless it is an ordinary drive, and whether its disk is `thin`.
    #>
    param([object[]] $Disks, [Collections.ArrayList] $Problems)

    $storage = 'root\Microsoft\Windows\Storage'
    $partitions = @(Read-Part 'partitions' $Problems { (Get-OptionalInstance $storage 'MSFT_Partition').Instances })
    $drives = @(Read-Part 'disks' $Problems { (Get-OptionalInstance $storage 'MSFT_Disk').Instances })
    $uses = @{}
    foreach ($disk in $Disks) {
        $partition = @($partitions.Where({ $disk.DeviceID -in $_.AccessPaths }))[0]
        $drive = if ($partition) { @($drives.Where({ $_.Number -eq $partition.DiskNumber }))[0] }
        # Once the Storage module is loaded, PowerShell gives a disk's numbers as words.
        $use = @{ thin = $drive.ProvisioningType -in 1, 'Thin' }
        $uses[$disk.DeviceID] = $use
        # Windows itself can start from a virtual disk.
        if ($disk.BootVolume) { continue }
        $isRecovery = $partition.GptType -eq '{de94bba4-06d1-4d40-a16a-bfd50179d6ac}' -or $partition.MbrType -eq 39
        # The volumes of dynamic and cluster disks have no partition either, but they do have Windows' own file systems.
        $isPosing = $partitions.Count -gt 0 -and -not $partition -and $disk.FileSystem -notmatch '^(NTFS|ReFS|CSV|$)'
        if ($isRecovery) { $use.purpose = 'recovery' }
        elseif ($disk.SystemVolume) { $use.purpose = 'system' }
        elseif ($disk.DriveType -ne 3) { continue }
        elseif ("$($drive.Location)".StartsWith((Get-Layout).Scratch, 'OrdinalIgnoreCase')) { $use.purpose = 'scratch' }
        elseif ($drive.BusType -in 15, 'File Backed Virtual') { $use.purpose = 'virtual' }
        elseif ($disk.Label -eq 'Bek Volume') { $use.purpose = 'keys' }
        elseif ($isPosing) { $use.purpose = 'cloud' }
        elseif ($drive.Model -like 'Virtual*' -and [IO.File]::Exists("$($disk.Name)DATALOSS_WARNING_README.txt")) {
            $use.purpose = 'temporary'
        }
    }
    $uses
}
