function Get-EncryptableVolume {
    <#
    .SYNOPSIS
    The Instances of Win32_EncryptableVolume, and whether it Exists: a server without the feature lacks the class.
    #>
    param()

    Get-OptionalInstance 'root\CIMV2\Security\MicrosoftVolumeEncryption' 'Win32_EncryptableVolume'
}
