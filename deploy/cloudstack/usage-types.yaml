# CloudStack's usage types 1 to 17, in order. /client/api finds each by its name.
#   headroom apply -f deploy/cloudstack/usage-types.yaml
- {kind: Resource, name: RUNNING_VM, type: allocation, unit: VMs, category: CloudStack, description: "Running virtual machines"}
- {kind: Resource, name: ALLOCATED_VM, type: allocation, unit: VMs, category: CloudStack, description: "Virtual machines, running or stopped"}
- {kind: Resource, name: IP_ADDRESS, type: allocation, unit: addresses, category: CloudStack, description: "Public IP addresses"}
- {kind: Resource, name: NETWORK_BYTES_SENT, type: metered, unit: bytes, category: CloudStack, description: "Traffic sent"}
- {kind: Resource, name: NETWORK_BYTES_RECEIVED, type: metered, unit: bytes, category: CloudStack, description: "Traffic received"}
- {kind: Resource, name: VOLUME, type: allocation, unit: bytes, category: CloudStack, description: "Volumes"}
- {kind: Resource, name: TEMPLATE, type: allocation, unit: bytes, category: CloudStack, description: "Stored templates"}
- {kind: Resource, name: ISO, type: allocation, unit: bytes, category: CloudStack, description: "Stored ISO images"}
- {kind: Resource, name: SNAPSHOT, type: allocation, unit: bytes, category: CloudStack, description: "Snapshots"}
- {kind: Resource, name: SECURITY_GROUP, type: allocation, unit: groups, category: CloudStack, description: "Security groups"}
- {kind: Resource, name: LOAD_BALANCER_POLICY, type: allocation, unit: policies, category: CloudStack, description: "Load balancer policies"}
- {kind: Resource, name: PORT_FORWARDING_RULE, type: allocation, unit: rules, category: CloudStack, description: "Port forwarding rules"}
- {kind: Resource, name: NETWORK_OFFERING, type: allocation, unit: offerings, category: CloudStack, description: "Network offerings in use"}
- {kind: Resource, name: VPN_USERS, type: allocation, unit: users, category: CloudStack, description: "VPN users"}
- {kind: Resource, name: CPU_CLOCK_RATE, type: allocation, unit: MHz, category: CloudStack, description: "Processor speed"}
- {kind: Resource, name: CPU_NUMBER, type: allocation, unit: cores, category: CloudStack, description: "Virtual processors"}
- {kind: Resource, name: MEMORY, type: allocation, unit: bytes, category: CloudStack, description: "Memory"}
