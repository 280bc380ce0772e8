function Save-Token {
    <#
    .SYNOPSIS
    Stores $Holder.token under DPAPI, which ties it to this machine. The folder's ACL keeps other accounts out.
    #>
    param([string] $Name, [hashtable] $Holder)

    $plain = [Text.Encoding]::UTF8.GetBytes($Holder.token)
    $sealed = [Security.Cryptography.ProtectedData]::Protect($plain, $null, 'LocalMachine')
    Write-DataFile "$Name.token" @{ Text = [Convert]::ToBase64String($sealed) }
}
