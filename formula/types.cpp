#include "formula/types.h"

#include "base/hash.h"

namespace evtclone {

TypeId Types::intern(Type type) {
  if (type.kind <= TypeKind::boolean) return id_at<TypeId>(static_cast<u8>(type.kind));
  const auto is_complete = [&](TypeId part) { return part == none<TypeId> || types_[part].complete; };
  type.complete = is_complete(type.left) && is_complete(type.right);
  const u64 parts = (u64{index_of(type.left)} << 32U) | index_of(type.right);
  for (u64 key = mix(mix(static_cast<u8>(type.kind), index_of(type.name)), parts);; ++key) {
    const auto [entry, is_new] = index_.try_emplace(key, id_at<TypeId>(types_.size()));
    if (is_new) return types_.add(type);
    const Type& known = types_[entry->second];
    if (known.kind == type.kind && known.name == type.name && known.left == type.left && known.right == type.right)
      return entry->second;
  }
}

TypeId Types::substitute(TypeId type, const std::function<TypeId(NameId)>& image) {
  Type changed = types_[type];
  if (changed.kind == TypeKind::given) {
    const TypeId replacement = image(changed.name);
    return replacement == none<TypeId> ? type : replacement;
  }
  if (changed.left != none<TypeId>) changed.left = substitute(changed.left, image);
  if (changed.right != none<TypeId>) changed.right = substitute(changed.right, image);
  return changed.left == types_[type].left && changed.right == types_[type].right ? type : intern(changed);
}

void Types::for_each_name(TypeId type, const std::function<void(NameId)>& visit) const {
  if (types_[type].name != none<NameId>) visit(types_[type].name);
  for (const TypeId part : {types_[type].left, types_[type].right})
    if (part != none<TypeId>) for_each_name(part, visit);
}

std::string print_type(const Types& types, const Names& names, TypeId type) {
  const Type shown = types[type];
  const auto part = [&](TypeId inner) { return print_type(types, names, inner); };
  switch (shown.kind) {
  case TypeKind::unknown: return "?";
  case TypeKind::integer: return "ℤ";
  case TypeKind::boolean: return "BOOL";
  case TypeKind::given:
  case TypeKind::variable: return std::string(names[shown.name]);
  case TypeKind::power: return "ℙ(" + part(shown.left) + ")";
  case TypeKind::product:
    if (types[shown.right].kind == TypeKind::product) return part(shown.left) + "×(" + part(shown.right) + ")";
    return part(shown.left) + "×" + part(shown.right);
  case TypeKind::applied: {
    std::string text = part(shown.left);
    if (types[shown.left].kind == TypeKind::applied)
      text.back() = ',';
    else
      text += '(';
    return text + part(shown.right) + ")";
  }
  }
  return "?";
}

} // namespace evtclone
