function Read-Sample {
    <#
    .SYNOPSIS
    The buffered samples, oldest first. A damaged line is skipped.
    #>
    param()

    $path = [IO.Path]::Combine((Get-Layout).Data, 'samples.txt')
    if (-not [IO.File]::Exists($path)) { return }
    foreach ($line in [IO.File]::ReadAllLines($path)) {
        if ($line -cmatch '^([0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:]{8}Z) (\S+) ([0-9]{1,16})$') {
            @{ at = $Matches[1]; id = $Matches[2]; free = [long] $Matches[3] }
        }
    }
}
