function Read-Part {
    <#
    .SYNOPSIS
    Returns what a block reads. If it fails, the failure joins a list and the rest of the report goes on.
    #>
    param([string] $PartName, [Collections.ArrayList] $PartProblems, [scriptblock] $PartReader)

    # The block sees these parameters, hence names that hide none of its own variables.
    try {
        & $PartReader
    } catch {
        $null = $PartProblems.Add(@{ part = $PartName; message = Get-ErrorText $_ })
    }
}
