"""The standard endpoints of Nav2's NavigateToPose action, in a relay's namespace."""


def status(relay: str) -> str:
    return f"/{relay}/navigate_to_pose/_action/status"


def cancel(relay: str) -> str:
    return f"/{relay}/navigate_to_pose/_action/cancel_goal"


def cancel_path(relay: str) -> str:
    return f"/{relay}/follow_path/_action/cancel_goal"
