function Find-ScratchVolume {
    <#
    .SYNOPSIS
    The BitLocker state of the scratch volume.
    #>
    param([hashtable] $Scratch)

    $found = Find-Volume { (Get-VolumeId $_.DeviceID) -eq $Scratch.VolumeId }
    if (-not $found) { throw 'BitLocker does not list the scratch volume.' }
    $found
}
