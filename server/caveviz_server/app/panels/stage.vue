<template>
  <caveviz-stage
    :key="heading.path"
    :mine="mine"
    :layout="layout"
    :run="run"
    :compared="compared ?? []"
    :editable="true"
    :sketching="tab.panel === 'phases'"
    @change="act('stage.change', $event)"
  />
</template>
