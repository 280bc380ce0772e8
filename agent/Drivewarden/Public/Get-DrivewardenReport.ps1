function Get-DrivewardenReport {
    <#
    .SYNOPSIS
    Returns, as JSON, what the agent would report now. It holds no recovery password and needs no server.
    #>
    param()

    Import-WholeAgent
    ConvertTo-Json -InputObject (New-Report @{} { $false }) -Depth 10
}
