function Complete-Protector {
    <#
    .SYNOPSIS
    Stores the key of a new protector, in a file or for auto-unlock. If that fails, the protector goes again.
    #>
    param([hashtable] $Step, [hashtable] $Volume, [string] $Method, [hashtable] $Arguments)

    try {
        $null = Invoke-VolumeMethod $Volume.Instance $Method $Arguments
    } catch {
        $failure = $_
        Remove-UnfinishedProtector $Step
        throw $failure
    }
}
