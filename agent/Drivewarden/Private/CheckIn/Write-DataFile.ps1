function Write-DataFile {
    <#
    .SYNOPSIS
    Replaces a file in the data folder, so that a crash or a power cut leaves either the old text or the new.
    .PARAMETER Content
    Holds the Text, which module logging would record if it were an argument of its own.
    #>
    param([string] $Name, [hashtable] $Content)

    $data = (Get-Layout).Data
    $path = [IO.Path]::Combine($data, $Name)
    $bytes = [Text.Encoding]::UTF8.GetBytes([string] $Content.Text)
    $write = {
        $file = [IO.File]::Create("$path.new")
        try {
            $file.Write($bytes, 0, $bytes.Length)
            $file.Flush($true)
        } finally {
            $file.Dispose()
        }
    }
    # A full drive is when a clean-up is needed most, so some space is kept back for its journal.
    $reserve = [IO.Path]::Combine($data, 'reserve')
    try {
        if (-not [IO.File]::Exists($reserve)) { [IO.File]::WriteAllBytes($reserve, [byte[]]::new(256KB)) }
        & $write
    } catch [IO.IOException] {
        [IO.File]::Delete($reserve)
        & $write
    }
    if ([IO.File]::Exists($path)) { [IO.File]::Replace("$path.new", $path, [NullString]::Value) }
    else { [IO.File]::Move("$path.new", $path) }
}
