function Get-CheckHash {
    <#
    .SYNOPSIS
    The SHA-256 of the names and contents of all files in a check's folder, as the server works it out for a package.
    #>
    param([string] $Folder)

    $sha = [Security.Cryptography.SHA256CryptoServiceProvider]::new()
    $lines = [Collections.Generic.List[string]]::new()
    foreach ($file in [IO.Directory]::GetFiles($Folder, '*', 'AllDirectories')) {
        $digest = [BitConverter]::ToString($sha.ComputeHash([IO.File]::ReadAllBytes($file)))
        $lines.Add("$($digest.Replace('-', '').ToLowerInvariant()) $($file.Substring($Folder.Length + 1).Replace('\', '/'))")
    }
    $lines.Sort([StringComparer]::Ordinal)
    $digest = [BitConverter]::ToString($sha.ComputeHash([Text.Encoding]::UTF8.GetBytes($lines -join "`n")))
    $digest.Replace('-', '').ToLowerInvariant()
}
