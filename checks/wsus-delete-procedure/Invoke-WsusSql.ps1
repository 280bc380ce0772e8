function Invoke-WsusSql {
    <#
    .SYNOPSIS
    Runs a statement in the database that the WSUS settings name, and returns its first value.
    #>
    param([object] $Settings, [string] $Statement)

    # Windows Internal Database listens only on a named pipe.
    $isInternal = $Settings.SqlServerName -like '*MICROSOFT##WID'
    $address = [Data.Common.DbConnectionStringBuilder]::new()
    $address['Server'] = if ($isInternal) { 'np:\\.\pipe\MICROSOFT##WID\tsql\query' } else { "$($Settings.SqlServerName)" }
    $address['Database'] = if ($Settings.SqlDatabaseName) { "$($Settings.SqlDatabaseName)" } else { 'SUSDB' }
    $address['Integrated Security'] = 'SSPI'

    $connection = [Data.SqlClient.SqlConnection]::new($address.ToString())
    try {
        $connection.Open()
        $command = $connection.CreateCommand()
        $command.CommandText = $Statement
        $command.CommandTimeout = 60
        $command.ExecuteScalar()
    } finally { $connection.Dispose() }
}
