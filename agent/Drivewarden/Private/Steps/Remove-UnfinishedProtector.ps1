function Remove-UnfinishedProtector {
    <#
    .SYNOPSIS
    Removes the key protector that a failed or interrupted step added, and which it named after itself.
    .DESCRIPTION
    Its key may have been stored nowhere. In a report it would look like a way to start the device, and it is none.
    #>
    param([hashtable] $Step)

    $volume = Find-Volume { (Get-VolumeId $_.DeviceID) -eq $Step.volumeId }
    if (-not $volume -or $volume.locked) { return }
    foreach ($protector in $volume.protectors) {
        if ($protector.type -notin 'ExternalKey', 'TpmStartupKey', 'TpmPinStartupKey') { continue }
        if ($protector.autoUnlock) { continue }
        $arguments = @{ VolumeKeyProtectorID = $protector.id }
        $name = (Invoke-VolumeMethod $volume.Instance 'GetKeyProtectorFriendlyName' $arguments).FriendlyName
        if ($name -ceq "Drivewarden $($Step.id)") {
            $null = Invoke-VolumeMethod $volume.Instance 'DeleteKeyProtector' $arguments
        }
    }
}
