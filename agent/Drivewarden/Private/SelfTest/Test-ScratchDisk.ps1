function Test-ScratchDisk {
    <#
    .SYNOPSIS
    Tries the BitLocker steps on a virtual disk that it creates, and removes that again whatever happens.
    #>
    param([Collections.ArrayList] $Rows, [hashtable] $Device)

    $Scratch = @{ Folder = (Get-Layout).Scratch; UsedSpaceOnly = $Device.registry.fve.FDVEncryptionType -ne 1 }
    $objection = Get-ScratchObjection $Device
    if ($objection) { return Write-Check $Rows 'SKIP' 'Encrypt a scratch disk' $objection }
    try {
        $lock = [IO.FileStream]::new("$($Scratch.Folder).lock", 'OpenOrCreate', 'ReadWrite', 'None', 1, 'DeleteOnClose')
    } catch {
        $detail = "The lock that keeps two self-tests apart could not be taken. $(Get-ErrorText $_)"
        return Write-Check $Rows 'FAIL' 'Encrypt a scratch disk' $detail
    }
    try {
        $passing = Invoke-Check $Rows 'Prepare an empty folder' {
            Remove-ScratchDisk $Scratch.Folder
            $null = [IO.Directory]::CreateDirectory($Scratch.Folder)
        }
        $checks = Get-ScratchCheck
        foreach ($name in $checks.Keys) {
            if ($passing) { $passing = Invoke-Check $Rows $name $checks[$name] }
            else { Write-Check $Rows 'SKIP' $name 'An earlier check failed.' }
        }
    } finally {
        try { $null = Invoke-Check $Rows 'Remove the scratch disk' { Remove-ScratchDisk $Scratch.Folder } }
        finally { $lock.Dispose() }
    }
}
