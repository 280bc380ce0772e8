function New-ScratchDisk {
    <#
    .SYNOPSIS
    Creates and attaches a virtual disk of 256 MB, and returns the ID of its volume once that is proven to be on it.
    #>
    param([string] $Folder)

    $file = [IO.Path]::Combine($Folder, 'scratch.vhdx')
    $label = "DW-$([guid]::NewGuid().ToString('N').Substring(0, 8))"
    # diskpart stops at the first error, and nothing here can select a real disk.
    $commands = "create vdisk file=`"$file`" maximum=256 type=fixed", "select vdisk file=`"$file`"", 'attach vdisk',
    'create partition primary', "format fs=ntfs quick label=$label"
    $script = [IO.Path]::Combine($Folder, 'diskpart.txt')
    [IO.File]::WriteAllText($script, $commands -join "`r`n")
    $null = Invoke-SystemProgram 'diskpart.exe' '/s', $script

    $number = (Get-DiskImage -ImagePath $file).Number
    $storage = 'root\Microsoft\Windows\Storage'
    $disks = @(Get-CimInstance -Namespace $storage -ClassName MSFT_Disk).Where({ $_.Number -eq $number })
    $partitions = @(Get-CimInstance -Namespace $storage -ClassName MSFT_Partition).Where({ $_.DiskNumber -eq $number })
    $volumes = @(Get-CimInstance -ClassName Win32_Volume).Where({ $_.DeviceID -in $partitions.AccessPaths })
    # Get-DiskImage has loaded the Storage module, which turns the bus type's number into words.
    $isVirtual = $disks.Count -eq 1 -and $disks[0].BusType -in 15, 'File Backed Virtual'
    if (-not $isVirtual -or $volumes.Count -ne 1 -or $volumes[0].Label -cne $label) {
        throw 'Refused: the new volume could not be told apart from the others.'
    }
    Get-VolumeId $volumes[0].DeviceID
}
