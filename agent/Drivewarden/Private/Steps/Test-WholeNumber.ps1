function Test-WholeNumber {
    <#
    .SYNOPSIS
    Whether a value from the server is a whole number within bounds.
    #>
    param([object] $Value, [long] $Minimum, [long] $Maximum)

    $Value -is [double] -and $Value % 1 -eq 0 -and $Value -ge $Minimum -and $Value -le $Maximum
}
