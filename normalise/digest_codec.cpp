// Digests as bytes. This is a cache, valid for one version of the analysis; nothing is lost when it is dropped.
#include "base/packing.h"
#include "normalise/digest.h"

namespace evtclone {

auto fields_of(Is<RefinedEvent> auto& link) { return std::tie(link.concrete, link.machine, link.abstract); }
auto fields_of(Is<RestatedClause> auto& link) { return std::tie(link.copy, link.machine, link.original); }

namespace {

void encode_shape(ByteWriter& out, const Shape& shape) {
  out.word(shape.skeleton);
  out.number(shape.role);
  out.number(shape.symmetry);
  out.number(shape.weight);
  out.number(shape.size);
  out.numbers(shape.kinds);
  out.numbers(shape.orbits);
  out.numbers(shape.graph.colours);
  for (const Edge& edge : shape.graph.edges)
    for (const u32 field : {edge.from, edge.to, edge.label}) out.number(field);
}

Shape decode_shape(Hash hash, std::string_view bytes) {
  ByteReader in(bytes);
  Shape shape{hash, in.word(), in.number<Role>(), in.number<Symmetry>(), in.number<Weight>(), in.number()};
  in.numbers(shape.kinds);
  in.numbers(shape.orbits);
  in.numbers(shape.graph.colours);
  while (!in.at_end()) shape.graph.edges.push_back({in.number(), in.number(), in.number()});
  return shape;
}

void encode_component(ByteWriter& out, const ComponentDigest& component,
                      const tsl::robin_map<Hash, u32>& shape_numbers) {
  const Unit& unit = component.structure.unit;
  out.number(component.kind);
  out.number(component.abstraction);
  out.hash(component.structure.form);
  out.word(component.exact);
  out.hash(component.fingerprint);
  out.numbers(unit.kinds);
  for (const HashedName& name : component.names) {
    out.word(name.whole);
    name.words.write(out);
  }
  pack(out, component.refined);
  pack(out, component.restated);
  out.number(component.origins.size());
  for (const SectionId id : component.origins.ids()) {
    const Section& section = component.structure.sections[id];
    out.hash(section.form);
    out.number(index_of(component.origins[id].event) + 1);
    out.number(section.clauses.size());
    for (const UnitClause clause : section.clauses) {
      out.number(shape_numbers.at(unit.shape(clause).hash));
      out.word(component.keys[clause]);
      out.number(u64{index_of(component.sources[clause])} * 2 + (component.generated[clause] ? 1 : 0));
      for (const UnitSymbol symbol : unit.slots_of(clause)) out.number(symbol);
    }
  }
}

ComponentDigest decode_component(ByteReader& in, std::span<const Shape* const> shapes) {
  ComponentDigest component{in.number<ComponentKind>(), in.number<ComponentId>(), {in.hash()}, in.word()};
  component.fingerprint = in.hash();
  Unit& unit = component.structure.unit;
  in.numbers(unit.kinds);
  component.names.resize(unit.kinds.size());
  for (HashedName& name : component.names) name = {in.word(), Words(in)};
  unpack(in, component.refined);
  unpack(in, component.restated);
  std::vector<UnitSymbol> slots;
  for (u32 sections = in.count(); sections > 0; --sections) {
    const Hash form = in.hash();
    SectionOrigin& origin = component.origins.emplace_back(SectionOrigin{id_at<EventId>(in.number() - 1)});
    const IdRange<UnitClause> clauses{size32(unit.clauses), size32(unit.clauses) + in.count()};
    component.structure.add_section({form, clauses});
    while (unit.clauses.size() < clauses.last) {
      const Shape* shape = shapes[in.below(shapes.size())];
      origin.exact += component.keys.emplace_back(in.word());
      const u32 source = in.number();
      component.sources.push_back(id_at<ClauseId>(source / 2));
      component.generated.push_back(source % 2 == 1);
      slots.resize(shape->slot_count());
      for (UnitSymbol& symbol : slots) symbol = in.below<UnitSymbol>(unit.kinds.size());
      unit.add(shape, slots);
    }
  }
  return component;
}

} // namespace

std::string encode_digest(const ProjectDigest& digest) {
  std::vector<const Shape*> shapes;
  tsl::robin_map<Hash, u32> shape_numbers;
  for (const ComponentDigest& component : digest.components)
    for (const Unit::Entry& clause : component.structure.unit.clauses)
      if (shape_numbers.try_emplace(clause.shape->hash, size32(shapes)).second) shapes.push_back(clause.shape);
  ByteWriter out;
  out.hash(digest.form);
  out.word(digest.exact);
  out.number(digest.size);
  out.number(digest.stated);
  out.hash(digest.fingerprint);
  out.number(shapes.size());
  for (ByteWriter one; const Shape* shape : shapes) {
    one.clear();
    encode_shape(one, *shape);
    out.hash(shape->hash);
    out.text(one.bytes());
  }
  out.number(digest.components.size());
  for (const ComponentDigest& component : digest.components) encode_component(out, component, shape_numbers);
  return out.take();
}

ProjectDigest decode_digest(std::string_view bytes, ShapeTable& shapes) {
  ByteReader in(bytes);
  ProjectDigest digest{in.hash(), in.word(), in.number(), in.number(), {}, in.hash()};
  std::vector<const Shape*> used(in.count());
  for (const Shape*& shape : used) {
    const Hash hash = in.hash();
    const std::string_view encoded = in.text();
    shape = shapes.find(hash);
    if (shape == nullptr) shape = shapes.intern(decode_shape(hash, encoded));
  }
  for (u32 components = in.count(); components > 0; --components)
    digest.components.push_back(decode_component(in, used));
  return digest;
}

} // namespace evtclone
