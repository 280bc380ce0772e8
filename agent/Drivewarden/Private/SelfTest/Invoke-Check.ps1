function Invoke-Check {
    <#
    .SYNOPSIS
    Runs one check and returns whether it passed. It may return a detail, or throw a failure that says `skip`.
    #>
    param([Collections.ArrayList] $CheckRows, [string] $CheckName, [scriptblock] $CheckBody)

    # The block sees these parameters, hence names that hide none of its own variables.
    try {
        Write-Check $CheckRows 'PASS' $CheckName "$(& $CheckBody)"
        $true
    } catch {
        $result = if ($_.Exception.Data['skip']) { 'SKIP' } else { 'FAIL' }
        Write-Check $CheckRows $result $CheckName (Get-ErrorText $_)
        $false
    }
}
