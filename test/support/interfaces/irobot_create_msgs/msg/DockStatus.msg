bool dock_visible
bool is_docked
