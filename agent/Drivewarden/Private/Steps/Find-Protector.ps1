function Find-Protector {
    <#
    .SYNOPSIS
    The protector of a volume that has an ID, if there is one.
    #>
    param([hashtable] $Volume, [string] $Id)

    $Volume.protectors.Where({ (Format-KeyId $_.id) -eq (Format-KeyId $Id) }, 'First')
}
