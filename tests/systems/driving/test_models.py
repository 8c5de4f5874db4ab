from systems.driving import models

SMALL = {"layout.air_conditioning": False}


def test_a_vehicle_is_built_again_only_if_it_changed_or_its_cache_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(models, "cache_folder", lambda: tmp_path / "cache")
    built, build, file = [], models.build, tmp_path / "car.toml"
    monkeypatch.setattr(models, "build", lambda system: built.append(1) or build(system))

    def mass(kilograms):
        file.write_text(f'extends = "thesis"\n[body]\nmass = {kilograms}\n')
        return models.built_trip(file, SMALL).model.parameters["vehicle.body.mass"], len(built)

    assert [mass(1500), mass(1500), mass(1600)] == [(1500, 1), (1500, 1), (1600, 2)]
    for cached in (tmp_path / "cache/vehicles").iterdir():
        cached.write_bytes(cached.read_bytes()[:-100])
    assert mass(1600) == (1600, 3)
