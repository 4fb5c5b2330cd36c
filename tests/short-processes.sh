# Builds and tests start many .NET processes that end too soon to gain from optimizing their code. These settings make them spend
# less time compiling. Source it from bash, and never before a benchmark.
export DOTNET_TieredPGO=0 DOTNET_TC_CallCountThreshold=400 DOTNET_EnableWriteXorExecute=0
