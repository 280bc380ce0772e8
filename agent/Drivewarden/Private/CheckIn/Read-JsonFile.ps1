function Read-JsonFile {
    <#
    .SYNOPSIS
    Reads a file that holds a JSON object. A missing file is an empty object.
    #>
    param([string] $Path)

    if (-not [IO.File]::Exists($Path)) { return @{} }
    $value = Read-Json ([IO.MemoryStream]::new([IO.File]::ReadAllBytes($Path)))
    if ($null -eq $value) { throw "$Path is not a JSON object. Correct or delete it." }
    $value
}
