function Get-AccountSid {
    <#
    .SYNOPSIS
    The SID of an account or group, given by its name or as a SID.
    #>
    param([string] $Account)

    if ($Account -match '^S-1-[0-9-]+$') { return $Account }
    [Security.Principal.NTAccount]::new($Account).Translate([Security.Principal.SecurityIdentifier]).Value
}
