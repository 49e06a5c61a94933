from tierwise.launches.plan_file import plan_bytes as plan_bytes
