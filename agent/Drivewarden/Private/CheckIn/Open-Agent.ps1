function Open-Agent {
    <#
    .SYNOPSIS
    Loads what one run needs. Without the lock it is a guest, like -Detect beside the task, and saves nothing.
    #>
    param()

    $data = (Get-Layout).Data
    $installed = try { Confirm-DataFolder } catch [UnauthorizedAccessException] {
        throw 'The agent needs the rights of an administrator. Run it from an elevated prompt, or as SYSTEM.'
    }
    if (-not $installed) { throw "$data is missing, or others than administrators can use it. Run Install.ps1." }
    $settings = Read-JsonFile ([IO.Path]::Combine($data, 'settings.json'))
    if (-not $settings.url) { throw 'The agent has no server address. Run Install.ps1.' }
    $agent = @{ Url = Resolve-ServerUrl $settings.url; Proxy = $settings.proxy; Token = Read-Token 'device' }
    $agent.CheckCounts = @{}
    $agent.Lock = Open-Lock
    $agent.State = Read-State
    $agent
}
