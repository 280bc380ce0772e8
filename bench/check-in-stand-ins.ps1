class ProtectedData {
    static [byte[]] Unprotect([byte[]] $Data, [object] $Entropy, [string] $Scope) { return $Data }
}
$accelerators = [psobject].Assembly.GetType('System.Management.Automation.TypeAccelerators')
$accelerators::Add('Security.Cryptography.ProtectedData', [ProtectedData])
function global:Get-Acl([string] $LiteralPath) { @{ Sddl = 'O:SYD:P(A;;FA;;;SY)' } }
function global:Get-CimInstance([string] $ClassName) { @{ SerialNumber = 'SN1'; UUID = '7C1E5B52-0D44-4B8E-9C0A-52E1B7A6F300' } }
