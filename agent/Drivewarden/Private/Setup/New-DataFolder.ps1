function New-DataFolder {
    <#
    .SYNOPSIS
    Creates an empty, protected data folder in place of whatever has its name.
    #>
    param()

    $path = (Get-Layout).Data
    Remove-Tree $path
    $null = [IO.Directory]::CreateDirectory($path)
    Protect-DataFolder
    # Until that moment, any user could have put something there.
    if (-not (Confirm-DataFolder) -or [IO.Directory]::GetFileSystemEntries($path).Count -gt 0) {
        Remove-Tree $path
        throw "$path could not be secured, or another program wrote to it meanwhile. Run the installer again."
    }
}
