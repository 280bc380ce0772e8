function Invoke-VolumeMethod {
    <#
    .SYNOPSIS
    Calls a method of Win32_EncryptableVolume, which fails only by its return value. A tolerated code returns nothing.
    #>
    param([object] $Instance, [string] $Method, [hashtable] $Arguments = @{}, [string[]] $Tolerate)

    $answer = Invoke-CimMethod -InputObject $Instance -MethodName $Method -Arguments $Arguments
    if ($answer.ReturnValue -eq 0) { return $answer }
    # As text, because the literal 0x80310031 is a negative number and the return value is not.
    $hresult = '{0:X8}' -f $answer.ReturnValue
    if ($hresult -notin $Tolerate) { throw (New-Failure "$Method failed with 0x$hresult." @{ hresult = $hresult }) }
}
