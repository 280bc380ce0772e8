function Enable-AutoUnlock {
    <#
    .SYNOPSIS
    Gives a data drive a key that the system volume stores, so that it unlocks at start-up.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    if ($Volume.volumeType -ne 'Data') { throw 'Only a data drive can unlock automatically.' }
    if ($Volume.autoUnlock) { return }
    $arguments = @{ FriendlyName = "Drivewarden $($Step.id)" }
    $added = Invoke-VolumeMethod $Volume.Instance 'ProtectKeyWithExternalKey' $arguments
    Complete-Protector $Step $Volume 'EnableAutoUnlock' @{ VolumeKeyProtectorID = $added.VolumeKeyProtectorID }
}
