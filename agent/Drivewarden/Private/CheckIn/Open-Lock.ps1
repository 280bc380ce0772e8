function Open-Lock {
    <#
    .SYNOPSIS
    Returns the lock that makes this the only run that may change state, or nothing if another run has it.
    #>
    param()

    try {
        [IO.File]::Open([IO.Path]::Combine((Get-Layout).Data, 'lock'), 'OpenOrCreate', 'ReadWrite', 'None')
    } catch [IO.IOException] {
        $null
    }
}
