function Start-Encryption {
    <#
    .SYNOPSIS
    Starts encryption with the protectors that the volume has, at once or after the hardware test of the next restart.
    #>
    param([hashtable] $Step, [hashtable] $Volume)

    $cipher = @{ Aes128 = 3; Aes256 = 4; XtsAes128 = 6; XtsAes256 = 7 }["$($Step.method)"]
    if (-not $cipher) { throw "This agent does not know the cipher '$($Step.method)'." }
    if ($Step.followPolicy -eq $true) { $cipher = 0 }
    Assert-Unlockable $Volume $Volume.protectors
    $arguments = @{ EncryptionMethod = [uint32] $cipher; EncryptionFlags = [uint32] ($Step.usedSpaceOnly -eq $true) }
    # Only the volume that Windows starts from has a hardware test.
    $test = $Step.skipHardwareTest -ne $true -and $Volume.volumeType -eq 'OperatingSystem'
    $method = if ($test) { 'EncryptAfterHardwareTest' } else { 'Encrypt' }
    $null = Invoke-VolumeMethod $Volume.Instance $method $arguments
}
