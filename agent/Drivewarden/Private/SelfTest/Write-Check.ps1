function Write-Check {
    <#
    .SYNOPSIS
    Prints one row of the self-test's table, and adds its result to the list.
    #>
    param([Collections.ArrayList] $Rows, [string] $Result, [string] $Name, [string] $Detail)

    $null = $Rows.Add($Result)
    Write-Host ('{0}  {1,-34}  {2}' -f $Result, $Name, $Detail).TrimEnd()
}
