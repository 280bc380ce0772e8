function Protect-DataFolder {
    <#
    .SYNOPSIS
    Gives the data folder to SYSTEM and Administrators alone, by SID, because their names are translated.
    #>
    param()

    $path = (Get-Layout).Data
    $acl = Get-Acl -LiteralPath $path
    $acl.SetSecurityDescriptorSddlForm('O:BAD:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)', 'Owner, Access')
    Set-Acl -LiteralPath $path -AclObject $acl
}
