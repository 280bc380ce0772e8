function Get-OptionalInstance {
    <#
    .SYNOPSIS
    Returns a hashtable: whether this Windows has a CIM class (Exists), and its Instances. Other errors are thrown.
    #>
    param([string] $Namespace, [string] $ClassName)

    try {
        @{ Exists = $true; Instances = @(Get-CimInstance -Namespace $Namespace -ClassName $ClassName) }
    } catch {
        # WBEM_E_INVALID_NAMESPACE and WBEM_E_INVALID_CLASS. The messages are translated; these codes are not.
        if ($_.FullyQualifiedErrorId -notmatch '0x8004100e|0x80041010') { throw }
        @{ Exists = $false; Instances = @() }
    }
}
