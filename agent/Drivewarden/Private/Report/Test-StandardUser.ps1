function Test-StandardUser {
    <#
    .SYNOPSIS
    Whether a user is not a direct member of Administrators. Get-LocalGroupMember fails on Entra-joined devices.
    #>
    param([string] $User)

    $group = Get-CimInstance -ClassName Win32_Group -Filter "LocalAccount=TRUE AND SID='S-1-5-32-544'"
    if (-not $group) { return }
    # Through ADSI, because security tools take "net localgroup" for reconnaissance.
    $entry = [DirectoryServices.DirectoryEntry]::new("WinNT://$env:COMPUTERNAME/$($group.Name),group")
    $members = foreach ($member in $entry.psbase.Invoke('Members')) {
        # Like WinNT://EXAMPLE/owner, or WinNT://WORKGROUP/PC1/owner for a local account.
        ([DirectoryServices.DirectoryEntry]::new($member).psbase.Path -split '/')[-2, -1] -join '\'
    }
    $User -notin $members
}
