function Get-Layout {
    <#
    .SYNOPSIS
    Where the agent lives, and its version.
    #>
    param()

    @{
        Code    = [IO.Path]::Combine($env:ProgramFiles, 'Drivewarden')
        Data    = [IO.Path]::Combine($env:ProgramData, 'Drivewarden')
        Key     = 'HKLM:\SOFTWARE\Drivewarden'
        # Unlike in a temporary folder, no user can put a file or a link here.
        Scratch = [IO.Path]::Combine($env:ProgramFiles, 'Drivewarden.selftest')
        Task    = 'Drivewarden'
        Version = $MyInvocation.MyCommand.Module.Version.ToString()
    }
}
